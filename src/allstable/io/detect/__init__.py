"""Proposes recipes. A guess may be wrong: the audit judges what it gives."""
