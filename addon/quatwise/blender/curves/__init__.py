"""Read the curves of actions, plan their new keys, and write them."""
