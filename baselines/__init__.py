from baselines._bound import lower_bound
from baselines._result import Result
from baselines._solve import METHODS, solve
