"""Tables in; Plotly figures, HTML and sentences out. No Streamlit."""
