// Package cases holds the built-in studies: a steel bracket, and the three
// examples of Kim, Lee, Wang, Hwang and Lee (arXiv 2505.12879).
package cases
