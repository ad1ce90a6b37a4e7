"""The car's side: following profiles, and checking its own localisation and sensors."""
