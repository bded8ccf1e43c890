"""Figures for docs/performance.md. Speed and memory are ratios against a peer in the same run."""
