"""For `streamlit run app.py`. `slpviz app` serves the same page."""

from slpviz.ui.page import show

show()
