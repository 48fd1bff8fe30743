"""The paper's checkable claims by topic, each module with a `claims` function."""
