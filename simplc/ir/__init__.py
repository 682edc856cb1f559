"""The intermediate representation that every front end produces and the emitter consumes."""
