"""The Streamlit app. It computes nothing that the library cannot."""
