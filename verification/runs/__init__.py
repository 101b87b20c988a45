"""Runs: what `rvm.json` holds, and how runs are judged, stored, merged and gated."""
