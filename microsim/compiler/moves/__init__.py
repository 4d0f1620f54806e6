"""The transitions between levels.

steps        each step as one choice among its moves
transition   what every kind of move is turned into, before it meets its competitors
clocks       moves on a survival curve
waits        moves that come after a fixed time
erlang       moves with stages
partitions   partitioned survival, as the fewest moves that give its shares
matrices     a transition matrix, as a move for each cell
"""
