"""The script that `slpviz app` serves. It is alone here because Streamlit puts its folder on the import path."""

from slpviz.app.page import show

if __name__ == "__main__":
    show()
