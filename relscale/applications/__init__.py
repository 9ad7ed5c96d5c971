"""Problems from practice: reductions to the families, and the way back."""
