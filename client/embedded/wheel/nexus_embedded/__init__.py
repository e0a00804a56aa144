"""Carries libnexus.so and its header. Use it through `nexus.open`."""
