package main

type adoptionCommands struct{}
