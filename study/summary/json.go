package summary

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// format is the version of summary.json.
const format = 1

// fields is a Summary without its methods.
type fields Summary

type stored struct {
	Format int `json:"format"`
	fields
	Outputs json.RawMessage `json:"outputs"`
}

// MarshalJSON returns the content of summary.json.
func (s Summary) MarshalJSON() ([]byte, error) {
	var outputs [][]byte
	var failed error
	for _, o := range s.Scalars {
		outputs = append(outputs, member(o.Name, o, &failed))
	}
	for _, o := range s.FRFs {
		outputs = append(outputs, member(o.Name, o, &failed))
	}
	if failed != nil {
		return nil, failed
	}
	if s.Warnings == nil {
		s.Warnings = []string{}
	}
	if s.Failure == nil {
		s.Failure = map[string]Failure{}
	}
	return json.Marshal(stored{format, fields(s), fmt.Appendf(nil, "{%s}", bytes.Join(outputs, []byte(",")))})
}

func member[T Scalar | FRF](name string, output T, failed *error) []byte {
	key, _ := json.Marshal(name) // a string always encodes
	value, err := json.Marshal(output)
	if err != nil {
		*failed = fmt.Errorf("output %s: %w", name, err)
	}
	return fmt.Appendf(nil, "%s:%s", key, value)
}

// UnmarshalJSON reads the content of summary.json, keeping the outputs' order.
func (s *Summary) UnmarshalJSON(data []byte) error {
	var file stored
	err := json.Unmarshal(data, &file)
	switch {
	case file.Format > format:
		return fmt.Errorf("the summary has format %d; upgrade stodyn to read it", file.Format)
	case err != nil:
		return err
	case !bytes.HasPrefix(file.Outputs, []byte("{")):
		return errors.New("not a stodyn summary: it has no outputs")
	}
	*s = Summary(file.fields)
	outputs := json.NewDecoder(bytes.NewReader(file.Outputs))
	for _, err = outputs.Token(); err == nil && outputs.More(); {
		err = s.readOutput(outputs)
	}
	return err
}

func (s *Summary) readOutput(outputs *json.Decoder) error {
	key, err := outputs.Token()
	if err != nil {
		return err
	}
	name, _ := key.(string)
	var value json.RawMessage
	var kind struct {
		Hz json.RawMessage `json:"hz"`
	}
	if err := errors.Join(outputs.Decode(&value), json.Unmarshal(value, &kind)); err != nil {
		return err
	}
	if kind.Hz == nil {
		s.Scalars = append(s.Scalars, Scalar{Name: name})
		return json.Unmarshal(value, &s.Scalars[len(s.Scalars)-1])
	}
	s.FRFs = append(s.FRFs, FRF{Name: name})
	return json.Unmarshal(value, &s.FRFs[len(s.FRFs)-1])
}
