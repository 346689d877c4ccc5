from allstable.market import Market
