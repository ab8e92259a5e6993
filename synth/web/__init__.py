"""The local page of `synth serve`. It runs the commands themselves, in processes that can be stopped."""
