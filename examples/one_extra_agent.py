"""One extra agent on either side makes the lattice collapse (Ashlagi, Kanoria and Leshno).

Usage: python one_extra_agent.py PLOT [MARKETS]
"""

import sys

from matplotlib import pyplot

import allstable

LEFT, RIGHT = 100, range(90, 111)

markets = int(sys.argv[2]) if len(sys.argv) > 2 else 200
summary = allstable.simulate("uniform", n=LEFT, right=RIGHT, markets=markets).summary


def draw(axes, column, style, label=None):
    means, errors = ([point[name] for point in summary] for name in (column, f"{column}_se"))
    axes.errorbar(RIGHT, means, errors, fmt=style, markersize=3, label=label)
    axes.set(xlabel=f"right agents, for {LEFT} left", xticks=RIGHT[::5])


pyplot.rcParams["svg.fonttype"] = "none"
figure, (choice, ranks) = pyplot.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
draw(choice, "share_with_choice", "o-")
choice.set_title("Share of agents with several stable partners")
draw(ranks, "left_rank_bottom", "o-", "left proposes")
draw(ranks, "left_rank_top", "s--", "right proposes")
ranks.set_title("Left's mean rank")
ranks.legend(frameon=False)
figure.savefig(sys.argv[1])
for point in summary[9:12]:
    print(f"{point['right']} right agents: {point['share_with_choice']:.2f} have a choice")
