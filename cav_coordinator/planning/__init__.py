"""What is best: the crossing order, drafts and the QP."""
