"""What is there: observations, tracks, the scene, and what each human will probably do."""
