"""The Streamlit shell around the views. No other package imports Streamlit.

`launch` starts the server. Streamlit then runs `page.show` from the top whenever a widget changes, after calling
that widget's callback. A change outside the sidebar runs only the main area again. Only the URL and
`st.session_state` carry a visitor's state from one such *rerun* to the next: see `session`. Slow work is done by
`jobs`, which a rerun waits for only until the next click: see `waiting`.
"""
