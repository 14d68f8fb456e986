"""`lcs app`"""

from typing import Annotated

import typer

from lcs.errors import require_range
from lcs.locations import APP_FOLDER


def app(context: typer.Context, port: Annotated[int | None, typer.Option(show_default="8501")] = None) -> None:
    """Start the dashboard on 127.0.0.1. Other options go to `streamlit run`."""
    from streamlit.web import cli as streamlit

    options = list(context.args)
    if port is not None:
        require_range("port", port, 1, 65535)
        options += ["--server.port", str(port)]
    # Streamlit reads the .streamlit folder beside the script, from any working folder.
    streamlit.main(["run", str(APP_FOLDER / "app.py"), *options], prog_name="streamlit")
