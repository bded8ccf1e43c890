"""Whether a call turns back before its bound is broken."""
