"""The folded section that holds a page's notes and caveats."""

import streamlit as st

from lcs.figures import markup


def show(*paragraphs: str | None) -> None:
    """Draws the paragraphs in a closed expander, and leaves out the empty ones."""
    with st.expander("Notes"):
        st.html("".join(markup.paragraph(text) for text in paragraphs if text))
