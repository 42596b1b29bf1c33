"""A lateral rule in plain Python: use a lane only if it is cheaper than the RDC's emergency fulfilment."""

from geltr_pymoo import WOA, LateralRepair, PreventiveRepair


class ThriftyLateralRepair(LateralRepair):
    def transship(self, day):
        cost, fee = day.instance.lateral_cost, day.instance.emergency_cost
        for sink in day.short_fdcs():
            for source in sorted(day.donors(sink), key=lambda k: cost[k, sink]):
                if cost[source, sink] < fee[sink]:
                    day.send(source, sink)  # as much as the surplus, the lane and those waiting allow


algorithm = WOA(repair=PreventiveRepair(lateral=ThriftyLateralRepair()))
