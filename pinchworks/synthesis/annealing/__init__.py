"""The search for the network of minimum total annual cost, by simulated annealing."""
