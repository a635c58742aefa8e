"""The Design page: a form with live plots for each design method. It needs no rig."""
