"""Tables in the words of a dispatcher, a planner and a student. Each has one outcome.

The files and their answers are model-written. An answer with no warning was worked out from the table's meaning.
"""

import shlex

import pytest

SQUARE = "Depot,0,0,{}\nA,0,10,{}\nB,10,10,{}\nC,10,0,{}\n"
ROWS = "{},9,2,7\n{},6,4,3\n{},5,8,1\n"
PIPES = "s,a,10\ns,b,5\na,b,15\na,t,5\nb,t,10\n"
ESTIMATES = "A,-,1,2,9\nB,A,2,4,6\n"
ARROWS = "1,2,4\n1,3,3\n2,3,0\n2,4,5\n3,4,6\n"
CRASHES = "A,-,5,3,100,400\nB,A,4,3,200,250\n"
# fmt: off
CASES = {
    "shuts at": ("tour", "Stop,X,Y,Shuts at\n" + SQUARE.format(99, 99, 15, 99), 40.0, "'Shuts at' was not used"),
    "deliver by": ("tour --speed 60", "Customer Name,Easting,Northing,Deliver By\n" + SQUARE.format("", "", "0:15", ""), 48.284, ""),
    "slot": ("tour --speed 60", "Drop,x,y,Delivery slot\n" + SQUARE.format("08:00-17:00", "", "8am - 8:15am", ""), 48.284, ""),
    "unloading": ("tour", "Site,x,y,Not after,Unloading time\n" + SQUARE.format("200,0", "25,30", "25,30", "200,0"), "infeasible", ""),
    "hours of the day": ("tour --speed 60", "name,x,y,opens,closes\n" + SQUARE.format("8,17", "9,12", "9,12", "9,17"), "infeasible", "taken as minutes"),
    "units beneath": ("tour --speed 60", "name,x,y,latest\n,km,km,h\n" + SQUARE.format(9, 9, 0.25, 9), 48.284, ""),
    "must come after": ("tour", "name,x,y,Visit after stop\n" + SQUARE.format("", "C", "A", ""), 48.284, ""),
    "pallets": ("tour", "name,x,y,Pallets,Phone,Notes\n" + SQUARE.format(*["3,0123 456,ring twice"] * 4), 40, "'Pallets' was not used"),
    "depot last": ("tour", "name,x,y,latest\nB,10,10,15\nA,0,10,99\nC,10,0,99\nDepot,0,0,99\n", "infeasible", "first row"),
    "mileage list": ("tour", "City 1,City 2,Miles\nA,B,3\nA,C,4\nB,C,5\n", 12, ""),
    "work orders": ("sequence", "Work Order,Oper #,Work Centre,Run Hrs\nW1,OP20,drill,5\nW2,OP5,drill,5\nW1,OP3,saw,4\nW2,OP10,mill,3\n", 10, ""),
    "each": ("sequence", "Part No,Resource,Qty,Minutes each\nP1,saw,100,3\nP2,saw,10,4\n", 340, ""),
    "lot size": ("sequence", "job,machine,Lot size,time\nA,saw,100,3\n", 3, "'Lot size' was not used"),
    "material arrives": ("sequence", "job,machine,Takes,Material arrives\nA,saw,0:30,09:00\nB,saw,1:15,08:00\n", 585, ""),
    "mixed cells": ("sequence", "job,machine,duration\nA,saw,2 h\nB,saw,30 min\nC,saw,1h 15m\n", 225, ""),
    "wide pairs": ("sequence", "Job,Machine 1,Time 1,Machine 2,Time 2\nA,1,3,2,2\nB,2,4,1,1\n", 6, ""),
    "wide with totals": ("sequence", "Job,Cutting (h),Sewing (min),Total\nA,1,30,90\nB,2,60,180\n", 3.5, ""),
    "machines down": ("sequence", "Machine,J1,J2,J3\nM1,3,1,5\nM2,2,4,2\n", 11, ""),
    "job written once": ("sequence", "Job,Machine,Time\nA,saw,3\n,mill,2\nB,mill,4\n,saw,1\n", 6, "repeat the job above"),
    "cooling": ("sequence", "job,machine,time,Cooling before next\nA,oven,3,9\nA,saw,1,0\n", 4, "'Cooling before next' was not used"),
    "textbook": ("plan", "Activity,Description,Immediate predecessor(s),Time (weeks)\nA,Dig,—,2\nB,Pour,A,4\nC,Order,—,1\nD,Build,B & C,3\n", 9, ""),
    "three estimates": ("plan", "Activity,Preceded by,Optimistic time,Most likely time,Pessimistic time\nA,,1,2,9\n", 3, ""),
    "blocked by": ("plan", "Key,Summary,Estimate (h),Blocked by\nP-1,Spec,4,\nP-2,Code,8,P-1\n", 12, ""),
    "cannot start before": ("plan", "task,days,after,Not before day\nA,2,,5\n", 7, ""),
    "two kinds of link": ("plan", "task,days,predecessors,must finish before\nA,2,,C\nB,3,,\nC,1,B,\n", 4, "'must finish before' was not used"),
    "elements": ("balance --cycle-time 60", "Work element,Time (sec),Must follow\n1,40,-\n2,30,1\n3,20,1 to 2\n", 2, ""),
    "minutes and seconds": ("balance --stations 1", "task,time (mm:ss),predecessors\nA,1:30,\nB,0:30,A\n", 2, ""),
    "freight": ("ship", "Ship From,Ship To,Freight rate,Truck limit,Available,Required\nP,S,$1.00,4,,\nQ,S,$3.00,,,\nP,,,,9,\nQ,,,,9,\nS,,,,,6\n", 10, ""),
    "plant capacity": ("ship", "From \\ To,Leeds,York,Capacity\nHull,4,-,30\nBath,5,3,40\nRequirement,20,25,\n", 155, ""),
    "tonnes and kilos": ("ship", "from,to,cost per tonne,capacity (kg),supply (t)\nP,S,1,4000,\nQ,S,3,,\nP,,,,9\nQ,,,,9\nS,,,,-6\n", 10, ""),
    "handling fee": ("ship", "from,to,cost,Fixed charge,supply\nP,S,1,100,\nP,,,,1\nS,,,,-1\n", 1, "'Fixed charge' was not used"),
    "both ways": ("route {} B A", "Start,End,Drive time,Both ways?\nA,B,4,Y\nB,C,1,N\nC,A,9,N\n", 4, ""),
    "road works": ("route {} A B", "from,to,km,Roadworks\nA,B,1,closed\nA,C,2,\nC,B,2,\n", 1, "'Roadworks' was not used"),
    "pgrouting": ("route {} 2 1", "id,source,target,cost,reverse_cost\n1,1,2,1,7\n2,2,3,1,-1\n3,1,3,-1,2\n", 3, ""),
    "adjacency": ("route {} A C", ",A,B,C\nA,0,2,0\nB,2,0,3\nC,0,3,0\n", 5, ""),
    "edge list": ("route {} a c", "# from the lecture\na b 2\nb c 3.5\na c 9\n", 5.5, ""),
    "machines": ("ship --assignment", "Time (hours),Job 1,Job 2,Job 3\n" + ROWS.format("Machine 1", "Machine 2", "Machine 3"), 9, ""),
    "roman": ("ship --assignment", ",I,II,III\n" + ROWS.format(*"ABC"), 9, ""),
    "numbers on both sides": ("ship --assignment", ",1,2,3\n" + ROWS.format(1, 2, 3), 9, ""),
    "numbered workers": ("ship --assignment", "Worker,Mow,Paint,Wash\n" + ROWS.format(1, 2, 3), 9, ""),
    "staff numbers": ("ship --assignment", "Staff,Mow,Paint,Wash\n" + ROWS.format(104, 230, 317), 9, "taken to name the rows"),
    "id and name": ("ship --assignment", "No,Name,Mow,Paint,Wash\n" + ROWS.format("1,Al", "2,Bo", "3,Cy"), 9, ""),
    "numbers alone": ("ship --assignment", "9,2,7\n6,4,3\n5,8,1\n", 9, ""),
    "no names down the side": ("ship --assignment", "J1,J2,J3\n9,2,7\n6,4,3\n5,8,1\n", 9, ""),
    "a title and a big M": ("ship --assignment", "Table 9.24 Costs,,,\nAssignee,A,B,C\nX,9,M,7\nY,6,4,—\nZ,$5,8,1\n", 14, ""),
    "two columns": ("ship --assignment", "Crew,North,South\nA,x,2\nB,6,4\nC,5,8\n", 7, ""),
    "margins of one": ("ship --assignment", ",A,B,C,Supply\nP,9,2,7,1\nQ,6,4,3,1\nR,5,8,1,1\nDemand,1,1,1,\n", 9, ""),
    "other margins": ("ship --assignment", ",A,B,Supply\nP,9,2,5\nQ,6,4,1\nDemand,3,3,\n", "refused", "transportation"),
    "scores": ("ship --assignment", "Score,A,B,C\n" + ROWS.format(*"PQR"), 9, "--maximise"),
    "scores maximised": ("ship --assignment --maximize", "Score,A,B,C\n" + ROWS.format(*"PQR"), 21, ""),
    "swimmers": ("ship --assignment", "Swimmer,Stroke,Seconds\nAl,back,37.7\nAl,fly,33.3\nBo,back,32.9\nBo,fly,28.6\n", 66.2, ""),
    "numbered pairs": ("ship --assignment", "Agent,Task,Cost\n1,1,9\n1,2,2\n2,1,6\n2,2,4\n", 8, ""),
    "a pair twice": ("ship --assignment", "Agent,Task,Cost\nA,X,9\nA,X,2\n", "refused", "more than once"),
    "an assignment with no flag": ("ship", "Worker,A,B,C\n" + ROWS.format(*"PQR"), "refused", "which of its"),
    "arcs": ("ship --max-flow s t", "Start node,End node,Flow capacity (cars per hour)\n" + PIPES, 15, ""),
    "i and j": ("ship --max-flow s t", "i,j,Upper bound\n" + PIPES, 15, ""),
    "costs beside": ("ship --max-flow 1 3", "From,To,Cost,Capacity\n1,2,9,4\n2,3,9,6\n", 4, ""),
    "both directions": ("ship --max-flow 1 3", "From,To,Capacity,Reverse capacity\n1,2,9,0\n3,2,1,6\n", 6, ""),
    "two-way": ("ship --max-flow 1 3", "From,To,Capacity,Two-way\n1,2,9,no\n3,2,5,yes\n", 5, ""),
    "from and to": ("ship --max-flow s t", "From \\ To,a,b,t\ns,10,5,-\na,-,15,5\nb,0,-,10\n", 15, ""),
    "a numbered matrix": ("ship --max-flow 1 3", ",1,2,3\n1,0,4,1\n2,0,0,3\n3,0,0,0\n", 4, ""),
    "a flow with no flag": ("ship", "From,To,Capacity\n" + PIPES, "refused", "--max-flow"),
    "revenue less production": ("ship --maximise", "Revenue,A,B,Production cost,Supply\nP,9,8,5,4\nQ,7,7,1,3\nDemand,3,3,,\n", 30, ""),
    "a list of profits": ("ship --maximise", "From,To,Profit per unit,Supply,Demand\nP,A,9,4,3\nQ,A,7,3,3\n", 27, ""),
    "profits minimised": ("ship", "From,To,Profit per unit,Supply,Demand\nP,A,9,4,3\nQ,A,7,3,3\n", 21, "--maximise"),
    "short": ("ship --allow-shortage", ",A,B,Supply\nP,4,6,20\nQ,5,3,25\nDemand,30,25,\n", 155, ""),
    "symbols in brackets": ("plan", "Activity,Predecessor,Optimistic (a),Most Probable (m),Pessimistic (b)\n" + ESTIMATES, 7, ""),
    "symbols after units": ("plan", 'Activity,Predecessor,Optimistic time (days),"Most likely time, m",Pessimistic time (days)\n' + ESTIMATES, 7, ""),
    "a, m and b": ("plan", "Activity,Predecessors,a,m,b\n" + ESTIMATES, 7, ""),
    "o, m and p": ("plan", "Activity,Preceding activity,Optimistic Estimate o,Most Likely Estimate m,Pessimistic Estimate p\n" + ESTIMATES, 7, ""),
    "best and worst": ("plan", "Task,Depends on,Best case (h),Likely (h),Worst case (h)\n" + ESTIMATES, 7, ""),
    "worked out already": ("plan", "Activity,Predecessors,a,m,b,Expected time,Variance\nA,,1,2,4,2.17,0.25\n", 2.1667, ""),
    "worked out wrongly": ("plan", "Activity,Predecessors,a,m,b,Expected time\nA,,1,2,9,4\n", 4, "not the mean"),
    "no most likely": ("plan", "Task,After,Optimistic,Duration,Pessimistic\n" + ESTIMATES, 7, "taken as the most likely"),
    "estimates out of order": ("plan", "Activity,Predecessors,a,m,b\nA,,1,9,2\n", "refused", "must rise"),
    "an estimate missing": ("plan", "Activity,Predecessors,a,m,b\nA,,1,2,\n", "refused", "only some"),
    "pairs with estimates": ("plan", "Activity (i-j),to,tm,tp\n1-2,1,2,9\n2-3,2,4,6\n", 7, ""),
    "subscripts": ("plan", "From,To,t_o,t_m,t_p\n1,2,1,2,9\n2,3,2,4,6\n", 7, ""),
    "events written two ways": ("plan", "From,To,Days\n1.0E+00,2,4\n2.0E+00,03,1\n3,4,2\n", 7, ""),
    "names on the right": ("ship --assignment", "Mow,Paint,Worker\n9,2,Al\n6,4,Bo\n", 8, "taken to name the rows"),
    "events": ("plan", "Tail event,Head event,Days\n" + ARROWS, 10, ""),
    "nodes i and j": ("plan", "i,j,Duration\n" + ARROWS, 10, ""),
    "preceding event": ("plan", "Predecessor event,Successor event,Time (weeks)\n" + ARROWS, 10, ""),
    "named dummies": ("plan", "Activity,Start node,End node,Time\nA,1,2,4\nB,1,3,3\nDummy,2,3,-\nDummy,2,4,\nC,3,4,6\n", 10, ""),
    "pairs across the page": ("plan", "Activity,1-2,1-3,2-3,2-4,3-4\nDuration (days),4,3,0,5,6\n", 10, ""),
    "pairs in brackets": ("plan", 'Job,Name,Time\n"(1, 2)",Dig,4\n"(1, 3)",Order,5\n"(2, 3)",Pour,3\n', 7, ""),
    "a loop of events": ("plan", "Activity,Time\n1-2,4\n2-3,1\n3-1,2\n", "refused", "cycle"),
    "from and to as times": ("plan", "Task,From,To,Duration\nA,0,4,4\nB,2,7,5\n", 5, "not times"),
    "from and to as dates": ("plan", "Task,From,To,Duration\nA,2026-01-05,2026-01-06,2\n", "refused", "predecessors"),
    "normal and crash": ("plan --finish-by 7", "Activity,Immediate Predecessors,Normal Time (weeks),Crash Time (weeks),Normal Cost ($),Crash Cost ($)\n" + CRASHES, 200, ""),
    "initials": ("plan --finish-by 7", "Activity,Precedence,NT,CT,NC,CC\n" + CRASHES, 200, ""),
    "bare words": ("plan --finish-by 7", "Activity,Predecessor,Normal,Crash,Cost,Crash cost\n" + CRASHES, 200, ""),
    "cost per day": ("plan --finish-by 7", "Activity,Follows,Normal time,Crash time,Cost per day to crash\nA,,5,3,$150\nB,A,4,3,$50\nC,,2,-,-\n", 200, ""),
    "reductions": ("plan --finish-by 7", "Activity,Predecessors,Duration,Maximum reduction in time,Crash cost/week\nA,,5,2,150\nB,A,4,1,50\n", 200, ""),
    "a slope by the week": ("plan --finish-by 4", "Activity,Predecessors,Days,Crash days,Crash cost per week\nA,,5,3,500\n", 100, "a week as 5 days"),
    "no normal cost": ("plan --finish-by 3", "Activity,Predecessors,Duration,Crash time,Crash cost\nA,,5,3,150\n", 300, "no normal cost"),
    "a slope that disagrees": ("plan --finish-by 3", "Activity,Predecessors,Duration,Crash time,Normal cost,Crash cost,Slope\nA,,5,3,0,150,150\n", 150, "slope of 75"),
    "pairs with crashing": ("plan --finish-by 7", "Activity,Normal time,Normal cost,Crash time,Crash cost\n1-2,5,100,3,400\n2-3,4,200,3,250\n", 200, ""),
    "too soon": ("plan --finish-by 5", "Activity,Precedence,NT,CT,NC,CC\n" + CRASHES, "infeasible", ""),
    "a crash option": ("plan --finish-by 7 --crash A=3,10", "Activity,Precedence,NT,CT,NC,CC\n" + CRASHES, 20, ""),
}
# fmt: on


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_outcome(name, cli, saved, has_outcome):
    command, text, gives, says = CASES[name]
    words = shlex.split(command if "{}" in command else command + " {}")
    has_outcome(cli(*(saved("table.csv", text) if word == "{}" else word for word in words), "--json"), gives, says)
