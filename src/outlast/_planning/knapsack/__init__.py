"""The multiple-choice knapsack problem: how many of each item to buy.

Each item has a price, and a loss that never rises with its count. Losses add up, and need not be
convex. In the terms of Kellerer, Pferschy and Pisinger, "Knapsack Problems" (2004), an item is a
group and each of its counts is an option. One option is taken from each group, so that the weights
fit a capacity and the sum of the values is least. Under a budget, cost is the weight and loss the
value. Under a limit on the loss it is the other way round.

`items` states the problem, `relaxation` bounds it, `states` is the dynamic program, `search` finds
one best choice and `frontier` all of the undominated ones.
"""
