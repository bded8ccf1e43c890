"""Private. Analysis of a lab: what the best routing would achieve, and how the schemes approach it."""
