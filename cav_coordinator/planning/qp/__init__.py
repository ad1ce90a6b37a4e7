"""The QP in the spatial domain, and its real-time iteration."""
