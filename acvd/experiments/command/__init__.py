"""What `acvd run`, `resonance`, `switching` and `plan` share."""
