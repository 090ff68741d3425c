"""From a planner's sheet to a schedule and a Gantt chart. Usage: python sheet_to_gantt.py [SHEET [CARDS]]"""

import sys
from pathlib import Path

import agents
from conwip_gym import gantt, load, makespan, schedule, write_schedule

sheet = sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("orders.csv")
line = load(sheet, cards=int(sys.argv[2]) if sys.argv[2:] else 4)
result = agents.load().solve(line, time_limit=1.0, improve=True)
print("order:", ", ".join(line.job_names[job] for job in result.sequence))
print(f"makespan {result.makespan}, against {makespan(line, range(line.jobs))} in the sheet's order")

plan = schedule(line, result.sequence)
write_schedule(plan, "schedule.xlsx")
gantt(plan).savefig("gantt.png", dpi=120)
