"""The record that every source gives: what an instance put out, beside what was true."""
