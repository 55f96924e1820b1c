"""The conformance kit: protocol, golden vectors, runner and property tests."""
