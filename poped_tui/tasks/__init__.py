"""What the product does. The app, the commands and the Python API all call these."""
