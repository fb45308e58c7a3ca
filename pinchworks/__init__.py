"""The heat-integration engine. It works in degC, kW, kg/s, kJ/kg, m2 and kWh throughout."""
