"""Many daemons on one machine."""
