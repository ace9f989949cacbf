name: toulbar2
label: toulbar2
summary: Central exact solver, as a reference for the optimum (needs pytoulbar2)
_target_: dcopbench.solvers.toulbar2.toulbar2
revision: 1
