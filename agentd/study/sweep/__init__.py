"""Many simulations of a lab, compared with confidence."""
