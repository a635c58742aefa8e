"""Motions for the table and the building: loading, making and measuring them."""
