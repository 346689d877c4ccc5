"""One audit for every layout: every filled cell has a role, and the market is plausible."""
