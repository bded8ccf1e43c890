"""Private. Many daemons on one machine."""
