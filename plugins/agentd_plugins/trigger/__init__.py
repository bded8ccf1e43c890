"""When a link's free bandwidth is advertised."""
