"""Forms, methods and their settings. No exact or published value enters here."""
