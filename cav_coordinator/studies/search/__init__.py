"""A search for crashes and stalls: small scenarios, steered toward the smallest gap."""
