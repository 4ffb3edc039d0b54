"""From a session to the engine's terms."""
