"""What kind of function a model is: finite, monotone, continuous, and which agents are alike."""
