"""From the scores of a batch to its tags, trees and expressions."""
