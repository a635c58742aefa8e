"""Between the browser and the broker. Nothing here waits for a Streamlit script."""
