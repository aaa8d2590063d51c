"""The Streamlit shell round the views. No other package imports Streamlit."""
