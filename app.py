"""For `streamlit run app.py`. `slpviz app` serves the same page."""

from slpviz.app.page import show

show()
