"""Maps: `scene` says what is where, `deck` draws it on the globe and `plane` on a chart."""
