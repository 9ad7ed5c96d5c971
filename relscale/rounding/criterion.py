"""What the working-set method needs to know of the function of U(w) that it optimises."""

from relscale.core.arrays import Array
from relscale.geometry.moment import Moment
from relscale.geometry.rows import Rows
from relscale.rounding.away import away_move
from relscale.rounding.design import Design, leverages_of


class Criterion:
    """ln det U(w). Another criterion overrides all but `priced`.

    A row's score is the derivative of `merit` by its weight. The weighted mean score is n, and the
    weights are optimal exactly when no score exceeds n. Here the scores are the leverages.
    """

    def merit(self, moment: Moment) -> float:
        return moment.log_det

    def transform(self, moment: Moment) -> Array:
        """T, such that a row's score is |a_i T|^2."""
        return moment.root

    def scores(self, rows: Rows, moment: Moment) -> Array:
        """For a moment that tracks the leverages of these rows."""
        return leverages_of(moment)

    def curvature(self, vectors: Array, moment: Moment) -> Array:
        """How fast each vector's score falls as each one's weight rises."""
        images = vectors @ moment.root
        products: Array = images @ images.T
        products *= products
        return products

    def move_work(self, rows: Rows) -> int:
        """The multiplications in one `move`."""
        return rows.shape[0] * rows.shape[1]

    def priced(self, rows: Rows, moment: Moment, event: str) -> Design:
        return Design(moment, rows.shape[0], float(self.scores(rows, moment).max()), event)

    def move(self, rows: Rows, moment: Moment) -> Design:
        """The best change of one weight."""
        return away_move(rows, moment)


DETERMINANT = Criterion()
