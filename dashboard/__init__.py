"""The Streamlit app. It reaches the rig only through MQTT and the data folder."""
