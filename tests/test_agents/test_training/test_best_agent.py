from dataclasses import replace

import numpy as np

import agents
from agents.network.q_network import QNetwork
from agents.training.best_agent import BestAgent
from agents.training.validation import Outcome, Validation
from conwip_gym import generate


def test_each_network_comes_from_its_own_best_checkpoint():
    lines = [generate(20, 5, 4, seed=0, **fields) for fields in ({"setups": 9}, {}, {"family": "lots"})]
    best, shipped = BestAgent(Validation(lines, with_cost=False)), agents.load()._model
    offered, taken = [], []
    for step, costs in enumerate([(5, 5, 5), (4, 9, 6), (6, 1, 7), (7, 2, 8)]):
        networks = {name: QNetwork(network.named) for name, network in shipped.q_networks.items()}
        offered.append(networks)
        outcome = Outcome(np.array(costs), np.array(costs))
        taken.append(best.offer(replace(shipped, q_networks=networks), outcome, {"steps": step}))
    assert taken == [True, True, True, False]
    for name, step in {"guide": 1, "even_guide": 2, "uneven_guide": 0}.items():
        assert best.model.q_networks[name] is offered[step][name]
    assert (best.validation["steps"], best.validation["makespan"]) == (2, round((4 + 1 + 5) / 3, 4))
