# Rules for R8, on top of Tenon's own and those that libraries bring.
# Keep here what the application reaches only by reflection, such as:
# -keep class NAMESPACE.model.** { *; }
